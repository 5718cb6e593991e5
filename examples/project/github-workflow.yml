# Save as .github/workflows/proofs.yml. It rechecks the committed certificates, and never builds or runs the prover.
name: Proofs
on: [push, pull_request]
permissions:
  contents: read

env:
  # Set these two variables in the repository's settings: where you get Goatherd, and the commit that you trust.
  GOATHERD_GIT: ${{ vars.GOATHERD_GIT }}
  GOATHERD_REV: ${{ vars.GOATHERD_REV }}

jobs:
  recheck:
    # Certificates depend on the system headers that a harness uses, so name a release rather than "latest".
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - id: cache
        uses: actions/cache@v4
        with:
          path: ~/.cargo/bin/goatherd-check
          key: goatherd-check-${{ env.GOATHERD_REV }}
      - name: Install the checker
        if: steps.cache.outputs.cache-hit != 'true'
        run: cargo install --locked --git "$GOATHERD_GIT" --rev "$GOATHERD_REV" goatherd-checker
      - name: Recheck the certificates
        run: goatherd-check proofs
