#!/bin/sh
# Builds saved_acl2 in the current folder, from the package acl2-source. That has neither ACL2's
# makefile nor the file acl2-characters.
set -e
apt-get -qq -o APT::Sandbox::User=root download acl2-source
dpkg -x acl2-source_*.deb source
cp source/usr/share/acl2-*/*.lisp .
rm -rf source acl2-source_*.deb acl2-proclaims.lisp
perl -e 'binmode STDOUT; print map chr, 0..255' > acl2-characters
lisp() {
  printf '%s\n' '(load "init.lisp")' '(in-package "ACL2")' "$1" '(exit-lisp)' |
    sbcl --dynamic-space-size 4096 --control-stack-size 64 --disable-debugger --no-userinit \
      > build.log 2>&1 || { tail -n 40 build.log; exit 1; }
}
lisp '(compile-acl2)'
lisp "(save-acl2 '(initialize-acl2 'include-book acl2::*acl2-pass-2-files*) \"saved_acl2\")"
mv nsaved_acl2 saved_acl2
mv nsaved_acl2.core saved_acl2.core
