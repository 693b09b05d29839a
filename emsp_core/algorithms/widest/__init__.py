"""How far apart so many sites can be, with no regard to spread. docs/largest-separation.md explains and proves it."""
