"""The candidate sites, and the distances between them."""

from emsp_core.sites.bridges import same_sites
from emsp_core.sites.candidates import Sites, Travel, row_ids, site_list
from emsp_core.sites.tabulating import distinct_names, tabulate

__all__ = ["Sites", "Travel", "distinct_names", "row_ids", "same_sites", "site_list", "tabulate"]
