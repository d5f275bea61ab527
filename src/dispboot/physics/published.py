"""Published bounds for a scalar without bound states. They only mark figures and raise flags."""

# No amplitude has a g0 outside this range, as Guerrieri and Sever show in arXiv:2106.10257.
DUAL_G0_RANGE = (-8.08, 2.7272)

# These are the tips (g0, g2) of the primal region of Elias Miró, Guerrieri and Gümüş.
TIPS = ((2.6614, 0.06175), (-7.056, 0.9297))
TIPS_SOURCE = "arXiv:2605.06613"
