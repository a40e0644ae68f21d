#!/bin/sh
# Certifies every book under the current folder, each after those that it includes, on all cores.
# BOOK.acl2, if there is one, holds commands to run first.
set -e
export SBCL_USER_ARGS='--dynamic-space-size 800'

includes() {
  sed -nE '/:dir/!s/^ *(\(local +)?\(include-book +"([^"]+)".*/\2/p' "$1.lisp"
}

# The log takes its final name only when the book is done.
certify() (
  cd "$(dirname "$1")"
  set -- "$(basename "$1")"
  [ -f "$1.cert.out" ] && exit
  for included in $(includes "$1"); do
    certify "$included"
  done
  exec 9< "$1.lisp"
  flock 9
  [ -f "$1.cert.out" ] && exit
  compile=nil
  head -n 1 "$1.lisp" | grep -q 'acl2gen:.*compile' && compile=t
  echo "certifying $1"
  events="$(cat "$1.acl2" 2> /dev/null || true) (certify-book \"$1\" ? $compile) (exit 0)"
  echo "(ld '($events) :ld-error-action :return) (exit 1)" |
    /opt/acl2/saved_acl2 > "$1.log" 2>&1 && [ -f "$1.cert" ] || { tail -n 40 "$1.log"; exit 255; }
  mv "$1.log" "$1.cert.out"
)

if [ $# = 1 ]; then
  certify "${1%.lisp}"
else
  ls -S -- *.lisp */*.lisp | xargs -n 1 -P "$(nproc)" sh "$0"
fi
