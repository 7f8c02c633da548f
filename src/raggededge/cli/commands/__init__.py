"""Commands parse, call and print. They import the library inside, to keep --help quick."""
