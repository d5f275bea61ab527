"""A saved figure does not depend on the user's settings of Matplotlib."""

import matplotlib

from dispboot.figures import saving, style


def test_a_users_settings_neither_change_a_figure_nor_are_changed(tmp_path):
    def drawn():
        figure, panel = style.new_figure()
        panel.plot([1, 2], [3, 5])
        return figure

    saving.save(drawn, tmp_path / "plain")
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30, "savefig.bbox": "tight"}):
        saving.save(drawn, tmp_path / "styled")
        assert matplotlib.rcParams["text.usetex"]
    assert (tmp_path / "plain.png").read_bytes() == (tmp_path / "styled.png").read_bytes()
