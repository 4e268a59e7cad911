# Routes and cut-set inequalities, then a search and a proof side by side.
