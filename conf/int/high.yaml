# No content is local.
international_share: 1.0
