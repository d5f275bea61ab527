"""Tables of phase shifts as physicists save them."""

import math
from fractions import Fraction

import pytest

from dispboot.config.phase_shifts import read_phase_shifts
from dispboot.errors import ConfigError

HEADER, ROWS = "s,spin,isospin,delta,error\n", "9,0,0,12.5,0.5\n16,0,0,40,2\n9,1,1,3.5,0.25\n"
CLEAN, SPACED = HEADER + ROWS, ROWS.replace(",", "  ")
POINTS = [(9, 0, 0, 12.5, 0.5), (16, 0, 0, 40, 2), (9, 1, 1, 3.5, 0.25)]
FORMS = {
    "clean": CLEAN,
    "a byte order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "spaces": CLEAN.replace(",", "   "),
    "aligned by tabs": HEADER.replace(",", "\t\t") + ROWS.replace(",", "\t"),
    "Markdown": "".join(f"| {row.replace(',', ' | ')} |\n" for row in CLEAN.split()),
    "titles and comments": f"Phase shift vs energy\n# s, delta\n\n{CLEAN}# the end\n",
    "NumPy's header": f"# {HEADER}{SPACED}",
    "a lead-in": f"# Columns: s l I phase shift [deg] err\n{SPACED}",
    "other names": f"S / m^2,ℓ,I,δ (°),Δδ\n{ROWS}",
    "TeX": f"$s/m_\\pi^2$,$\\ell$,$I$,$\\delta(s)$,$\\sigma_\\delta$\n{ROWS}",
    "names with symbols": f"s,Spin l,Isospin I,Phase shift δ(E),delta_stat\n{ROWS}",
    "plurals": f"s,J,iso,phase shifts,errors\n{ROWS}",
    "an error named after the phase": f"s_over_mpi2,ell,I,delta_deg,delta_err_deg\n{ROWS}",
    "a row of units": f"{HEADER}[m^2],-,,deg,(deg)\n{ROWS}",
    "joined files": CLEAN + CLEAN,
    "any order": "err,phase,I,l,W/m,ref\n.25,3.5,1,1,3,a\n2,40,0,0,4\n.5,12.5,0,0,3,b\n",
    "named waves": "s,wave,delta,sigma\n9,S0,12.5,.5\n16,s0,40,2\n9,P-wave,3.5,.25\n",
    "errors in the cell": "s wave delta\n9 S0 12.5 ± 0.5\n16 S0 40+/-2\n9 P 3.50(25)\n",
    "a sign between columns": "s wave delta err\n9 S0 12.5 ± .5\n16 S0 40 +- 2\n9 P 3.5 .25\n",
    "a sign in the header": "s wave δ ± σ\n9 S0 12.5 ± .5\n16 S0 40 ± 2\n9 P 3.5 ± .25\n",
    "unequal errors": "s,wave,delta,err-,err+\n9,S0,12,0,1\n16,S0,41,-3,1\n9,P,3.5,.25,.25\n",
    "wide": "s,delta_S0,delta_P,err_P,err_S0\n9,12.5,3.5,.25,.5\n16,40,,,2\n",
    "wide with bare names": "s S0 err P err\n9 12.5 .5 3.5 .25\n16 40 2 - -\n",
    "wide with digits": "s,delta00,d_delta00,δ₁¹,err11\n9,12.5,.5,3.5,.25\n16,40,2,,\n",
}
ONE = "s,l,delta,error\n"
PION = Fraction("139.57")
REFUSED = [
    ("", {}, "the file is empty"),
    (ROWS, {}, "line 1: no header"),
    ("# delta vs s\n9 12 5\n", {"spin": 0, "error": 1}, "no header"),
    (HEADER, {}, "line 1: there are no rows"),
    (f"9,0,1,1\n{ONE}10,0,1,1\n", {}, "line 1: this row stands above the header"),
    (f"{ONE}9,0,1,1\n# s,l,error,delta\n10,0,2,1\n", {}, "line 3: this header differs"),
    ("s,delta\n9,1\n# I = 2\n10,-1\n", {"spin": 0, "error": 1}, "line 3: .* another wave"),
    (f"# in radians\n{ONE}9,0,1,.1\n", {}, "line 1: .* set phase_shifts.unit"),
    ("s,E,l,delta,error\n9,3,0,1,1\n", {}, "both 's' and 'E' may be the energy"),
    ("s,l,delta,phase\n9,0,1,1\n", {}, "may be the phase shift"),
    ("s,l,delta,stat,syst\n9,0,1,1,1\n", {}, "may be the error: combine"),
    ("sqrt_s_MeV,s/m^2,S0_a,S0_b\n300,4.6,5,5\n", {}, "delta_S0.*error.*may be the energy"),
    ("T_lab,l,delta,error\n9,0,1,1\n", {}, "no column is named as the energy"),
    ("s,delta20,error\n9,1,1\n", {}, "may be spin or isospin"),
    ("s,l,delta,err_up\n9,0,1,1\n", {}, "an upper and a lower"),
    ("s,delta_S0,delta_P,err\n9,1,1,1\n", {}, "'delta_S0' has no error"),
    ("s,l,delta,error [%]\n9,0,1,1\n", {}, "unit .* is not known"),
    ("s,l,delta/pi,error\n9,0,1,1\n", {}, "unit .* is not known"),
    ("s [GeV],l,delta,error\n9,0,1,1\n", {"mass": 1}, "s or sqrt"),
    ("s [GeV^2],l,delta,error\n9,0,1,1\n", {}, "in GeV: set phase_shifts.mass"),
    ("E,l,delta,error\n9,0,1,1\n", {}, "set phase_shifts.mass"),
    ("s/m^2,l,delta,error\n9,0,1,1\n", {"mass": PION}, "remove phase_shifts.mass"),
    ("E [GeV],l,delta,error\n.5,0,1,1\n", {"mass": PION}, "line 2: .*below.*MeV and GeV"),
    ("E [MeV],l,delta,error\n500,0,1,1\n", {"mass": PION / 1000}, "above.*MeV and GeV"),
    ("E/m,l,delta,error\n-3,0,1,1\n", {}, "below the threshold"),
    ("s,l,delta [rad],error\n9,0,1,.1\n", {"unit": "degrees"}, "unit says degrees"),
    (f"{ONE}9,0,1,1\n", {"mass": 0}, "mass must be above 0"),
    (f"{ONE}3.9,0,1,1\n", {}, "below the threshold.*phase_shifts.mass"),
    (f"{ONE}1001,0,1,1\n", {}, "above the limit"),
    (f"{ONE}4,0,0,0\n", {}, "no row has a phase shift above"),
    *[(f"{ONE}9,0,1,{error}\n", {}, "line 2: the error") for error in (0, -1, 45, "", "inf")],
    *[(f"{ONE}9,{spin},1,1\n", {}, "line 2: the spin") for spin in (-1, 0.5, "X", "")],
    *[(f"{ONE}9,0,{delta},1\n", {}, "line 2: the phase") for delta in ("nan", "1e999")],
    (f"{ONE}9,0,1±1,1\n", {}, "two errors"),
    (f"{ONE}9,0,1,5,1\n", {}, "line 2: .* decimal commas"),
    (f"{ONE}9,0,1\n", {}, "line 2: this row does not have the 4 cells"),
    ("s;l;delta;error\n9;0;1,5;0.5\n", {}, "both points and commas"),
    (f"{ONE}9,0,1,1\n9,0,2,1\n", {}, "line 3: .* in line 2"),
    (f"{ONE}9,0,1,1\n", {"spin": 2}, "remove phase_shifts.spin"),
    (f"{ONE}9,0,1,1\n", {"error": 2}, "remove phase_shifts.error"),
    (f"{ONE}9,S,1,1\n9,S2,1,1\n", {}, "line 2: .* has no isospin"),
    (f"{HEADER}9,0,3,1,1\n", {}, "isospin 3 is above 2"),
    ("s,delta,error\n9,1,1\n", {}, "set phase_shifts.spin"),
    ("s,l,delta_rad\n9,0,1\n", {"error": 2}, "phase_shifts.error is 2 radians"),
    (ONE + "9,0,1,1\n" * 2001, {}, "line 2002: there are more than 2000 rows"),
]


@pytest.fixture
def read(tmp_path):
    def read(content, **keys):
        path = tmp_path / "pipi.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_phase_shifts(path, **keys)

    return read


def in_degrees(table):
    return [
        pytest.approx((*own[:3], math.degrees(own.delta), math.degrees(own.error)))
        for own in table.measurements
    ]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_measurements(read, form):
    assert in_degrees(read(FORMS[form])) == POINTS


@pytest.mark.parametrize(("content", "keys", "cause"), REFUSED, ids=[own[2] for own in REFUSED])
def test_a_fault_is_one_line_with_the_file_and_the_cause(read, content, keys, cause):
    with pytest.raises(ConfigError, match=rf"^\S*pipi.csv.*{cause}.*\Z"):
        read(content, **keys)


@pytest.mark.parametrize(
    ("name", "value", "mass"),
    [
        *[(name, 420, "140") for name in ("sqrt(s) [MeV]", "√s", "sqrt_s_MeV", "E_cm", "energy")],
        *[(name, 0.42, "0.14") for name in ("m_pipi (GeV/c^2)", "M_ππ", "W/GeV", "s^{1/2}")],
        *[(name, 0.1764, "0.14") for name in ("s [GeV^2]", "s (GeV²)", "s")],
    ],
)
def test_energies_are_divided_by_the_mass(read, name, value, mass):
    table = read(f"{name},delta\n{value},30\n", mass=Fraction(mass), spin=2, error=Fraction(2))
    assert in_degrees(table) == [(9, 2, None, 30, 2)]


@pytest.mark.parametrize(("name", "unit"), [("delta [rad]", None), ("delta", "radians")])
def test_errors_have_the_unit_of_the_phase_shifts(read, name, unit):
    table = read(f"s,{name}\n9,0.5\n", unit=unit, spin=0, isospin=2, error=Fraction(1, 10))
    assert table.measurements == ((9, 0, 2, 0.5, 0.1),)


@pytest.mark.parametrize(
    ("written", "meant", "note"),
    [
        ([88, -88, -60], [88, 92, 120], "read as a wrap, to 92"),
        ([-88, 88], [-88, -92], "read as a wrap, to -92"),
        ([179, 1, 178], [179, 181, 178], "read as a wrap"),
        ([2, 358], [2, -2], "read as a wrap"),
        ([5, 175], [5, 175], "kept as it is"),
        ([60, -50], [60, -50], "kept as it is"),
    ],
)
def test_only_plain_wraps_are_removed(read, written, meant, note):
    table = read(ONE + "".join(f"{5 + i},0,{delta},1\n" for i, delta in enumerate(written)))
    assert [math.degrees(own.delta) for own in table.measurements] == pytest.approx(meant)
    assert note in " ".join(table.lines())


def test_the_unit_of_the_angles_is_doubted_by_their_size(read):
    small, large = f"{ONE}9,0,1.5,0.1\n", f"{ONE}9,0,40,0.1\n"
    assert "to be radians" in " ".join(read(small).lines())
    assert "radians" not in " ".join(read(small, unit="degrees").lines() + read(large).lines())
    assert "to be degrees" in " ".join(read(large, unit="radians").lines())


def test_the_lines_say_what_was_read_and_what_was_not(read):
    rows = "279.14,0,0,1,a\n418.71,20,1,1,a\n558.28,50,2,1,a\n558.28,50,2,1,b\n600,,,,c\n"
    assert read(f"E [MeV],delta_S0,err,eta,ref\n{rows}", mass=PION).lines() == [
        "The column 'E [MeV]' is sqrt(s), and is divided by the mass, with m = 139.57 MeV.",
        "The column 'delta_S0' is the phase shift.",
        "The column 'err' is the error.",
        "The angles are taken to be in degrees.",
        "The column 'eta' only tests that the data are elastic.",
        "The column 'ref' is ignored.",
        "Line 2 is left out, for lying at the threshold s = 4.",
        "Line 6 is left out, for lack of a phase shift.",
        "Line 5 is left out, for repeating an earlier row.",
        "The wave of spin 0 and isospin 0 has 2 points, with s from 9 to 16, "
        "delta from 20 to 50 degrees and errors from 1 to 2 degrees.",
    ]
