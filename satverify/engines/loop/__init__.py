"""One loop over open parts, which decides whatever presolve leaves.

Read `parts` first, then `steps` for what happens to one part, and `loop` for which part comes next. `costs`
has the estimates by which they choose, and `rivals` the engines that work beside them. `crew` and `cluster`
are where the steps run.
"""
