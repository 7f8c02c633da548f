profile: quick  # or paper, for the published numbers of replications; that takes hours
folder: ../data/sample  # the dataset of the empirical parts
