# How do I make new records with the spectra, coherences and phases of three measured channels?
name: three channels
seed: 1
members: 16
# In place of a sea: the cross-spectra are estimated from this file's columns.
joint: {records: data/gauges.csv}
time: {duration: 3600, step: 1}   # it may be longer than the measured record
method: filter                    # filtered white noise, which never repeats
