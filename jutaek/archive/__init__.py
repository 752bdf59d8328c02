"""The result folder.

layout         the names of its files, and the reading and writing of its JSON
atomic_folder  replacing a folder's files all at once
manifest       the record of a run, with the hash of every file
snapshot       copies of all that a review read
result_folder  writing a whole result, and opening one
verification   checking one against a rerun, with `differences` and `corrections`
"""
