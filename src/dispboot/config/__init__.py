"""Read the config that a user wrote, check it, and turn it into problems.

A config holds *studies*. A study asks a few questions: its goals, such as `max g0`, and perhaps the
allowed region of two observables. It may list several truncations, masses or held values, and each
combination of those is one *case*, with one `methods.problem.Problem` and one set of conditions.
docs/config.md describes every key.

`load` takes a config through these steps:

- `document` reads the YAML, and keeps the line of each key for the error messages.
- `schema` checks each key by itself and supplies the defaults, with the value types of `types`.
- `study` checks the keys against each other. It has `cases` expand the lists, `questions`
  read the goals and the axes, and `conditions` the held values, the cutoff and the data.
- `ladder` takes the place of `cases` in a study without a truncation, with the sizes of `rungs`.
- `overlay` reads the curves that the user wants on a boundary figure, and `phase_shifts` a table of
  measurements.

`resolved` writes a study back as a config, and `reference` writes docs/config.md.
"""
