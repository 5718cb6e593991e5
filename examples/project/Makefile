# `make -j` proves each harness again whose code has changed; `make check` rechecks the certificates.
certificates := $(patsubst %.c,%.herd,$(wildcard proofs/*.c))

prove: $(certificates)

proofs/%.herd: proofs/%.c
	goatherd prove $< --jobs 1 --deny-vacuous --depfile build/$*.d

check:
	goatherd-check proofs

.PHONY: prove check
-include $(wildcard build/*.d)
