# `make demo` and `make test` need only Rust and a C compiler.

CARGO   ?= cargo
PROFILE ?= release
CFLAGS  ?= -O2
STRICT  := -Wall -Wextra -Werror

TARGET  := $(or $(CARGO_TARGET_DIR),target)/$(if $(filter dev,$(PROFILE)),debug,$(PROFILE))
VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME  := libyieldcut.so.$(firstword $(subst ., ,$(VERSION)))
LIB     := $(CURDIR)/build/lib

.PHONY: all library header clean

all: library

library:
	$(CARGO) build --locked --profile $(PROFILE)
	@mkdir -p "$(LIB)"
	@cmp -s "$(TARGET)/libyieldcut.so" "$(LIB)/$(SONAME)" || install -m 755 "$(TARGET)/libyieldcut.so" "$(LIB)/$(SONAME)"
	@ln -sf $(SONAME) "$(LIB)/libyieldcut.so"

header:
	cp "$$($(CARGO) check --message-format=json | sed -n '/"build-script-executed"/s/.*"package_id":"path+.*"out_dir":"\([^"]*\)".*/\1/p')/yieldcut.h" include/

build/examples/%: examples_c/%.c $(wildcard examples_c/*.h) library
	@mkdir -p $(@D)
	$(CC) -std=c99 $(STRICT) $(CFLAGS) -Iinclude $< -o $@ -L"$(LIB)" -Wl,-rpath,"$(LIB)" -lyieldcut -lm $(LDLIBS)

clean:
	$(CARGO) clean
	rm -rf build
