"""How far a study without a truncation climbs its ladder of sizes, and what it has then found.

`config.ladder` defines the tracks and their rungs. A run goes in *turns*. In each, some tracks take
further steps, and then `deciding` says which go on. docs/ladder.md describes this for users.

- `climb` has the files and the cost of every step, and the decisions between the turns.
- `uncertainty` gives the error of an estimate from its steps.
- `question` and `kinds` read the steps of a goal or a boundary, and say what its answer lacks.
- `outer` and `inner` do so for the steps of the two bounds.
- `tables` writes the answers and their steps.
"""
