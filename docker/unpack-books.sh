#!/bin/sh
# Unpacks community books from the system's packages, with their certificates, into /opt/acl2/books.
# The arguments are patterns for their names. tar keeps the dates, which the certificates record.
set -ef
download=$(mktemp -d)
cd "$download"
apt-get -qq update
apt-get -qq -o APT::Sandbox::User=root download acl2-books-source acl2-books-certs
for part in source:lisp certs:cert; do
  dpkg --fsys-tarfile "$(find . -name "acl2-books-${part%:*}_*.deb")" |
    tar -x -C /opt/acl2 --strip-components 4 --skip-old-files --wildcards \
      $(printf "./usr/share/acl2-*/books/%s.${part#*:} " "$@")
done
rm -rf "$download" /var/lib/apt/lists
