name: acl2gen

on:
  push:
  pull_request:

permissions:
  contents: read

env:
  # Where pip gets acl2gen: a URL such as git+https://HOST/OWNER/acl2gen@COMMIT,
  # or the path of a wheel in this repository.
  ACL2GEN_SOURCE: "@SOURCE@"
  # The versions that `acl2gen init` found. Another Z3 may find other proofs, and so write other
  # books. Change these together with your own.
  ACL2GEN_PINS: |
    @PINS@

jobs:
  certify:
    runs-on: ubuntu-24.04  # Its packages settle ACL2's version. The cache's keys name it too.
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "@PYTHON@"
      - name: Install acl2gen
        run: |
          echo "$ACL2GEN_PINS" > "$RUNNER_TEMP/pins.txt"
          pip install --constraint "$RUNNER_TEMP/pins.txt" \
            "${ACL2GEN_SOURCE:?set it at the top of this workflow}"
      - name: Restore ACL2 and the certificates
        uses: actions/cache/restore@v5
        with:
          path: ~/.cache/acl2gen
          key: acl2gen-ubuntu-24.04-${{ runner.arch }}-${{ github.sha }}
          restore-keys: acl2gen-ubuntu-24.04-${{ runner.arch }}-
      - name: Certify
        run: acl2gen prove --backend local --junit build/junit.xml
      - name: Save ACL2 and the certificates
        if: ${{ !cancelled() }}
        uses: actions/cache/save@v5
        with:
          path: ~/.cache/acl2gen
          key: acl2gen-ubuntu-24.04-${{ runner.arch }}-${{ github.sha }}
      - name: Keep the books, the logs and the report
        if: ${{ !cancelled() }}
        uses: actions/upload-artifact@v7
        with:
          name: acl2gen
          path: build/
