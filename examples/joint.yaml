# New records with the spectra, coherences and phases of three channels.
name: three channels
seed: 1
members: 16
joint: {records: data/gauges.csv}
time: {duration: 3600, step: 1}
method: filter
