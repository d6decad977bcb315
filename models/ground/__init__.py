"""The neutron environment at ground level, and rates from nucleon cross sections."""
