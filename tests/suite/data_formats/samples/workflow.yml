# Runs on every push.
name: "Build ☃"   # shown in the UI
on: [push, pull_request]

env: {CI: true, 'LANG': C.UTF-8, empty: }
jobs:
  test:
    runs-on: ubuntu-latest
    strategy:
      matrix:
        python: [3.9, 3.10,
                 "3.11"]
        os: [
          linux,   # the default
          macos,
          ]
        node: [
          '20'
        ]
        include: []
    steps:
    - uses: checkout@v4   # pinned
      with:
        depth: 0
        # submodules: true

    # The slow part.
    - name: 'It''s slow'
      run: |  # bash
        make
          # not a comment

        make test
    -
      name: Report
      if: >-
        always() &&
        github.event
      note: a plain text
        that goes on
    - - nested
      - list
    - {inline: step, n: 0x1F}
    -
  deploy:
    needs:
      test
    secret: !Ref Token
    quoted: "one
      two"
    kept: |+
      tail

    200: ok
    ? long key
    : its value
    nothing:   # yet
    options: {}
last: ~
