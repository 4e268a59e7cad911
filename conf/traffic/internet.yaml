# Every site sells Internet access, as excess traffic, in proportion to its weight.
# The sites where that traffic ends or leaves the country. Empty: the two heaviest.
gateways: []
# The site abroad. With null, one is added with a fibre to each gateway.
exchange: null
