"""TEST STAND-IN: THIS IS NOT SDPB 3. It has its commands and file layout, around the real SDPB 1.

    sdpb3.py pmp2sdp|sdpb ARGUMENTS...

A pass shows that run.sh drives such a program and that the reader takes its files.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from zipfile import ZipFile


def tagged(tag: str, parts) -> str:
    return "".join(f"<{tag}>{part}</{tag}>" for part in parts)


def matrix_xml(rows: list) -> str:
    vectors = [
        tagged("polynomial", (tagged("coeff", polynomial) for polynomial in entry))
        for row in rows
        for entry in row
    ]
    return (
        f"<rows>{len(rows)}</rows><cols>{len(rows)}</cols>"
        f"<elements>{tagged('polynomialVector', vectors)}</elements>"
        "<samplePoints><elt>0</elt></samplePoints><sampleScalings><elt>1</elt></sampleScalings>"
        "<bilinearBasis><polynomial><coeff>1</coeff></polynomial></bilinearBasis>"
    )


def pmp2sdp(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser()
    for flag in ("--precision", "-i", "-o"):
        parser.add_argument(flag, required=True)
    parser.add_argument("--zip", action="store_true", required=True)
    options = parser.parse_args(arguments)
    pmp = json.loads(Path(options.i).read_text())
    matrices = [matrix["polynomials"] for matrix in pmp["PositiveMatrixWithPrefactorArray"]]
    # Even for a zip, it first writes files for each matrix, beside the output.
    (blocks := Path(f"{options.o}_temp")).mkdir()
    for block in range(len(matrices)):
        (blocks / f"block_data_{block}.bin").touch()
    with ZipFile(options.o, "w") as archive:
        archive.writestr("sizes.json", json.dumps(list(map(len, matrices))))
        archive.writestr(
            "sdp.xml",
            f"<sdp><objective>{tagged('elt', pmp['objective'])}</objective>"
            "<polynomialVectorMatrices>"
            f"{tagged('polynomialVectorMatrix', map(matrix_xml, matrices))}"
            "</polynomialVectorMatrices></sdp>",
        )
    print(f"{len(matrices)} files in {blocks.resolve()}")
    shutil.rmtree(blocks)


def sdpb(arguments: list[str]) -> None:
    if arguments == ["--help"]:
        print("SDPB v3 (test stand-in)")
        return
    parser = argparse.ArgumentParser(allow_abbrev=False)
    for flag in ("-s", "-o", "-c", "--writeSolution", "--maxSharedMemory"):
        parser.add_argument(flag, required=True)
    options, shared = parser.parse_known_args(arguments)
    out, checkpoint = Path(options.o), Path(options.c)
    ZipFile(options.s).extractall(sdp := out / "unpacked")
    for folder in (out, checkpoint):
        folder.mkdir(exist_ok=True)
    files = ["-s", sdp / "sdp.xml", "-o", sdp / "out.txt", "-c", checkpoint / "state.ck"]
    subprocess.run([os.environ["REAL_SDPB"], *files, "--maxThreads", "1", *shared], check=True)

    head, y, x = re.split(r"^[xy] = ", (sdp / "out.txt").read_text(), flags=re.MULTILINE)
    (out / "out.txt").write_text(head.replace("runtime       ", "Solver runtime"))
    (out / "iterations.json").write_text('[{"iteration": 1}]')
    y, x = (text.strip("{};\n").split(", ") for text in (y, x))
    (out / "y.txt").write_text("\n".join([f"{len(y)} 1", *y, ""]))
    for block, size in enumerate(json.loads((sdp / "sizes.json").read_text())):
        count = size * (size + 1) // 2
        (out / f"x_{block}.txt").write_text("\n".join([f"{count} 1", *x[:count], ""]))
        del x[:count]
    print(f"{block + 1} files in {out.resolve()}")


if __name__ == "__main__":
    {"pmp2sdp": pmp2sdp, "sdpb": sdpb}[sys.argv[1]](sys.argv[2:])
