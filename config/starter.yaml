# A first study: the largest and the smallest g0, each with its error, between two bounds.
#
# g0 is the amplitude M at s = t = u = 4/3, divided by 32 pi. The scattered particle has mass 1.
#
#   dispboot plan starter.yaml                shows the time and the memory that it needs
#   dispboot run starter.yaml --out results   runs it, in about a minute
#
# The study gives no truncation, so dispboot chooses one, and raises it until the answers settle.
# Numbers are read exactly, so you may write a fraction such as 4/3.
studies:
  almond:                     # Choose any name. The results go to results/almond/.
    bounds: [max g0, min g0]  # A goal may also be a combination, such as max g0 + 8 g2.
    accuracy: 5%              # Stop when the error is this share of the value. The default is 1%.

    # Remove the # before any of these lines to use it.
    # budget: 20 min                          # Spend at most this much processor time.
    # boundary: {axes: [g0, g2], angles: 24}  # Draw the allowed region of g0 and g2, with 24 points.
    # fix: {g3: 0}                            # Admit only the amplitudes that have g3 = 0.
    # particles: {b: {mass: 1, spin: 0}}      # Add a bound state. Its coupling is the observable g_b.
    # certify: true                           # Prove each outer bound.
    # analyse: [phase_shifts, regge]          # Draw the extremal amplitudes' phase shifts and growth.
