"""A result as a file to hand on."""

from emsp_core.exports.tables import site_table

__all__ = ["site_table"]
