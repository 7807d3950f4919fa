# A cluster file for PBS Pro or OpenPBS: foamflow run STUDY --cluster cluster.yaml
scheduler: pbs
# queue: workq
# account: my-project
cores: 16                           # of each job, on one node
memory: 16 GB                       # of each job
walltime: 01:00:00                  # jobs are replaced as they run out
max_jobs: 4                         # queued or running at once
setup:                              # a PBS job does not inherit your shell's environment
  - source /etc/profile
  - module load openfoam

# wait: 12 h                        # how long to go on without any worker; the default is 1 h
# scratch: $TMPDIR                  # solve on the node's own disk
# directives: [-l place=pack]       # further #PBS lines
