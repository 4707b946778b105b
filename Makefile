# Every target sets up what it needs: system packages, and Python packages in .venv.
PYTHON ?= python3
export PYTHON
BIN := $(CURDIR)/.venv/bin
PIP := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check
# meson, ninja and the pystenmin command are found on the path.
RUN := PATH="$(BIN):$$PATH"
# Each worker takes whole files, so that what a file sets up is made once.
WORKERS ?= 2
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python -m pytest -q -n $(WORKERS) --dist loadfile

.PHONY: demo docs test test-checked test-newest test-oldest lint extras mumps install clean

demo: install  ## Solve the two problems of the STENMIN report
	@$(RUN) pystenmin demo

test: install .venv/test.stamp  ## Run the tests
	$(RUN) $(PYTEST)

test-checked: .venv/test.stamp  ## Run them with bounds checks and signalling NaNs in the Fortran
	$(RUN) $(PIP) --no-build-isolation --no-deps --upgrade --target build/checked-site \
	    -Cbuild-dir=build/checked -Csetup-args=-Dchecked=true .
	$(RUN) PYTHONPATH="$(CURDIR)/build/checked-site" $(PYTEST)

test-newest test-oldest:  ## Run the JAX and interface tests on the newest or oldest versions
	@tools/system_packages.sh
	WORKERS=$(WORKERS) tools/check_versions.sh $(@:test-%=%)

lint: .venv/test.stamp  ## ruff, mypy, the layers, and both precisions of the Fortran with warnings as errors
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) PYTHONPATH=src lint-imports --no-cache
	test -d build/lint || $(RUN) meson setup build/lint -Dwerror=true >/dev/null
	$(RUN) ninja -C build/lint --quiet

docs: install .venv/docs.stamp  ## Build the manual into build/docs, with warnings as errors
	$(RUN) sphinx-build -q -E -W --keep-going docs build/docs

extras: .venv/extras.stamp  ## Add JAX, PyTorch and CHOLMOD, whose tests are otherwise skipped

mumps: .venv/mumps.stamp  ## Add MPI and MUMPS, for pystenmin.Mumps and its test

install: .venv/build.stamp  ## Build pystenmin and install it in .venv
	@echo "Building pystenmin into .venv"
	@$(RUN) $(PIP) --no-build-isolation --no-deps -Cbuild-dir=build/release .

clean:
	rm -rf build .venv

.venv/pyvenv.cfg:
	@tools/system_packages.sh
	$(PYTHON) -m venv .venv
	$(PIP) --upgrade pip

.venv/build.stamp: requirements/build.txt | .venv/pyvenv.cfg
.venv/test.stamp: requirements/test.txt | .venv/build.stamp
.venv/docs.stamp: requirements/docs.txt | .venv/build.stamp
.venv/extras.stamp: requirements/extras.txt | .venv/build.stamp
.venv/mumps.stamp: requirements/mumps.txt | .venv/build.stamp
.venv/%.stamp: requirements/%.txt
	@$(if $(filter extras,$*),tools/system_packages.sh suitesparse)
	@$(if $(filter mumps,$*),tools/system_packages.sh mumps)
	@echo "Installing into .venv:" $$(sed '/^#/d' $<)
	@$(PIP) -r $<
	@touch $@
