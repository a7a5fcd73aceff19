"""Part I, sections II and III: the transition rules that have something to compute."""
