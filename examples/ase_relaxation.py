"""Relax a gold atom on an aluminium surface whose lower layers are fixed, with ASE's EMT forces.

From above a hollow, ASE's BFGS and pystenmin find the same minimum. From above a bridge, symmetry
keeps BFGS on a saddle point, which pystenmin's check of the curvature finds and leaves. It needs
ASE.

python examples/ase_relaxation.py [atoms along a side]
"""

import sys
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from ase import Atoms
from ase.build import add_adsorbate, fcc100
from ase.calculators.emt import EMT
from ase.constraints import FixAtoms
from ase.optimize import BFGS

import pystenmin

FMAX = 1e-3  # the largest force left on an atom, in eV/Å


class Relaxed(NamedTuple):
    atoms: Atoms
    calls: int  # of the calculator


def relax(atoms: Atoms, fmax: float = FMAX, verify: bool = True) -> pystenmin.Result:
    """Move the atoms to a minimum of their energy. FixAtoms is the only constraint allowed."""
    fixed = np.zeros((len(atoms), 1), bool)
    for constraint in atoms.constraints:
        if not isinstance(constraint, FixAtoms):
            raise ValueError(f"{type(constraint).__name__} is not supported, only FixAtoms")
        fixed[constraint.get_indices()] = True

    def energy(positions):
        atoms.set_positions(positions)
        gradient = -atoms.get_forces()  # first, since it brings the energy with it
        return atoms.get_potential_energy(force_consistent=True), gradient

    result = pystenmin.minimize(
        energy,
        atoms.get_positions(),
        jac=True,
        fixed=fixed,
        gtol=fmax / 3**0.5,  # fmax bounds the length of a force, and gtol each component
        verify=verify,
    )
    atoms.set_positions(result.x)  # the last call need not have been at the answer
    return result


def surface(site: str, side: int) -> Atoms:
    atoms = fcc100("Al", (side, side, 3), vacuum=6.0)
    add_adsorbate(atoms, "Au", 2.0, site)
    atoms.set_constraint(FixAtoms(mask=atoms.get_tags() > 1))  # layers count from the top
    atoms.calc = EMT()
    return atoms


OPTIMIZERS = {
    "ASE's BFGS": lambda atoms: BFGS(atoms, logfile=None).run(FMAX),
    "pystenmin": lambda atoms: relax(atoms).raise_for_status(),
    "unverified": lambda atoms: relax(atoms, verify=False).raise_for_status(),
}


def main(side: int = 3) -> dict[tuple[str, str], Relaxed]:
    runs = {}
    for site in "hollow", "bridge":
        for name, optimize in OPTIMIZERS.items():
            atoms = surface(site, side)
            with patch.object(atoms.calc, "calculate", wraps=atoms.calc.calculate) as counter:
                optimize(atoms)
            runs[site, name] = Relaxed(atoms, counter.call_count)
            energy = atoms.get_potential_energy()
            print(f"{site}: {name:10} {energy:.7f} eV after {counter.call_count} calls")
    return runs


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]))
