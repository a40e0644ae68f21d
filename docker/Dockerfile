# ACL2 with Sumners' books and acl2gen's library, all certified. From the repository's root:
#
#   docker build -f docker/Dockerfile -t acl2gen .
#
# ACL2 is built on SBCL, because Debian's GCL build crashes under Docker's default seccomp profile.
ARG BASE=debian:bookworm-slim

FROM ${BASE} AS lisp
RUN apt-get update && apt-get install -y --no-install-recommends sbcl \
 && apt-get clean && rm -rf /var/lib/apt/lists/*

# A clone on Windows may have CRLF line ends, which sh does not take.
FROM ${BASE} AS recipe
COPY docker/closure.txt docker/*.sh /recipe/
RUN sed -i 's/\r$//' /recipe/*

FROM lisp AS build
WORKDIR /opt/acl2
COPY --from=recipe /recipe/build-acl2.sh /recipe/
RUN apt-get update && sh /recipe/build-acl2.sh
COPY --from=recipe /recipe/closure.txt /recipe/unpack-books.sh /recipe/
RUN sh /recipe/unpack-books.sh $(cat /recipe/closure.txt)

FROM lisp AS acl2
COPY --from=build /opt/acl2/saved_acl2 /opt/acl2/saved_acl2.core /opt/acl2/
COPY --from=build /opt/acl2/books /opt/acl2/books
ENV ACL2_SYSTEM_BOOKS=/opt/acl2/books ACL2_CUSTOMIZATION=NONE ACL2_BOOK_HASH_ALISTP=NIL HOME=/tmp
CMD ["/opt/acl2/saved_acl2"]

# The library comes late, so that a change to it does not rebuild ACL2.
FROM acl2
COPY --from=recipe /recipe/certify-library.sh /recipe/unpack-books.sh /recipe/
COPY books/ /opt/acl2gen/
RUN cd /opt/acl2gen && sh /recipe/certify-library.sh && chmod -R a+rX .
# With BOOKS=all, every community book that Debian certifies: 0.9 GB more.
ARG BOOKS=needed
RUN [ "$BOOKS" != all ] || sh /recipe/unpack-books.sh '*'
USER 65534:65534
WORKDIR /job
