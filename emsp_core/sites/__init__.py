"""The candidate sites, and the distances between them."""

from emsp_core.sites.candidates import Sites, Travel, row_ids, site_list

__all__ = ["Sites", "Travel", "row_ids", "site_list"]
