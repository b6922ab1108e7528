"""From a code object to graphs and side tables. Only this layer knows about bytecode."""
