"""The daily business conditions index of Aruoba, Diebold and Scotti."""
