"""Write an assembly to its HDF5 file and read it back. docs/formats.md describes the file.

The energies that `extend` adds are not stored, so an extended assembly is never written.
"""

from dataclasses import fields
from pathlib import Path
from typing import Any

from dispboot import storage
from dispboot.assembly.build import Assembly, Magnification, needed_magnification
from dispboot.assembly.whitening import Whitening
from dispboot.solvers.program import Program

_ARRAYS = [
    field.name for field in fields(Program) if field.name not in ("observables", "constants")
]


def write_program(path: Path, assembly: Assembly) -> None:
    storage.remove_leftovers(path)
    with storage.create(path, "program") as file:
        storage.put_json(file, "problem", assembly.source)
        file.attrs["bits"], file.attrs["thin"] = assembly.bits, assembly.thin
        file.attrs["whitening_shift"] = assembly.whitening.shift
        for index, factor in enumerate(assembly.whitening.factors):
            storage.put_array(file, f"whitening/{index}", factor)
        storage.put_array(file, "magnification/discs", assembly.magnification.discs)
        storage.put_array(file, "magnification/bounded", assembly.magnification.bounded)
        for name in _ARRAYS:
            if (array := getattr(assembly.program, name)) is not None:
                storage.put_array(file, name, array)
        for name, row in assembly.program.observables.items():
            storage.put_array(file, f"observables/{name}", row)


def read_program(path: Path) -> Assembly:
    with storage.opened(path, "program") as file:
        arrays: dict[str, Any] = {n: file[n][...] for n in _ARRAYS if n in file}
        arrays.setdefault("p_rows", None)
        observables = {name: row[...] for name, row in file["observables"].items()}
        factors = tuple(file[f"whitening/{i}"][...] for i in range(len(file["whitening"])))
        program = Program(**arrays, observables=observables)
        discs, bounded = file["magnification/discs"][...], file["magnification/bounded"][...]
        # Files of format versions 1 and 2 lack this attribute, so their program is tested. Only a
        # program that was magnified can have stayed thin, which spares the others that test.
        thin = file.attrs.get("thin")
        if thin is None:
            thin = (discs.any() or bounded.any()) and needed_magnification(program)
        return Assembly(
            storage.get_json(file, "problem"),
            int(file.attrs["bits"]),
            program,
            Whitening(factors, int(file.attrs["whitening_shift"])),
            Magnification(discs, bounded),
            thin=bool(thin),
        )
