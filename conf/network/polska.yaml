# Any other SNDlib network in the topohub package works by its name, with no file here.
sndlib: polska
