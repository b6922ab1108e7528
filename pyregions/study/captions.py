"""What each table of a study shows, by its title, for the formats that have room to say so."""

CAPTIONS = {
    "Size": (
        "Modules and class bodies count as functions. A block is a piece of code that runs "
        "straight through, or a point where paths meet. An edge leads from one block to another."
    ),
    "Regions": (
        "A region is code with one way in and one way out. These are the regions that pyregions "
        "reports, which are whole statements. Depth says how deeply one is nested. A function is "
        "structured if each of its regions is a straight line, one branch or one loop. It is "
        "irreducible if it has a loop that can be entered at two points."
    ),
    "Kinds of region, by weight": (
        "A dag has several branches that do not nest, mostly because of early exits. A cyclic "
        "region has a loop that is tangled with other code in the same way."
        " A region weighs as much as the number of regions "
        "directly inside it, and at least one."
    ),
    "Open regions, by kind of exit": (
        "An open region is an if, match, loop, try or with that something jumps out of. It counts "
        "once under each kind of exit that it has."
    ),
    "Control dependence": (
        "A control region is a set of lines that run under the same conditions. The size of the "
        "control dependence graph (CDG) is the number of pairs of a block and a condition of it. "
        "The augmented postdominator tree (APT) holds the same facts in fewer entries. The last "
        "column is that tree's mean height."
    ),
    "SSA": (
        "In static single assignment form, a φ-function stands where two assignments to a variable "
        "meet. The pruned form keeps only those whose value may be read."
    ),
    "Compound statements": (
        "These are the if, match, loop, try and with statements. Both percentages are shares of "
        "all of them: those that something jumps out of, and those that only a return or a raise "
        "jumps out of."
    ),
    "APT storage, and weak dependence": (
        "The first three columns count the entries that the APT stores. A larger α stores fewer, "
        "and makes queries slower. The last column is the share of functions whose conditions "
        "change when loops are not assumed to end."
    ),
    "Frontiers and sparsity": (
        "Frontiers counts the pairs of a block and a member of its dominance frontier. Merge "
        "forests is the share of functions for which φ-functions can be placed by walking up a "
        "tree. Examined is the share of a function's canonical regions that assign a given "
        "variable. QPG size is the share of its graph that is left when the regions that do not "
        "mention the variable are bypassed."
    ),
    "Regions by depth": (
        "The function itself is the region at depth 0. The last column is the share of all regions "
        "that are at this depth or less."
    ),
    "Means by function size": (
        "Functions are grouped by their number of blocks. From regions on, each column is a mean. "
        "Largest is the size in blocks of a function's largest region, in which each nested region "
        "counts as one block."
    ),
    "Extremes": "For each measure, this is the function with the greatest value.",
    "The two trees": (
        "The papers measure canonical regions, which are the smallest ones and may be a part of a "
        "statement. The reported tree regroups them into whole statements. The last column is the "
        "share that is structured, among the functions that have more than one block."
    ),
    "Canonical regions": "These are the canonical tree's figures for each library.",
    "Kinds of canonical region, by weight": (
        "Kinds and weights are as for the reported regions, but a test with two operands is "
        "two branches, which makes its region a dag."
    ),
    "Canonical regions by depth": "The function itself is the region at depth 0.",
    "Canonical means by function size": "The columns are as for the reported tree.",
}
