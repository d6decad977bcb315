"""Song et al., Electronics 12 (2023) 4978, doi:10.3390/electronics12244978: a network in place of simulation."""
