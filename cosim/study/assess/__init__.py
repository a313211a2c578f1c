"""From a site as written to one recommended design."""
