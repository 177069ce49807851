rules:
  self-repository:
    # These steps run the Action as it is checked out, in the form that every runner release and act understand.
    ignore: [ci.yml]
  unpinned-uses:
    config:
      # Actions are named by version tag.
      policies:
        '*': ref-pin
