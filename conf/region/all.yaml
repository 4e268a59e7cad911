# Every site. A region that the file names works by its name, with no file here.
