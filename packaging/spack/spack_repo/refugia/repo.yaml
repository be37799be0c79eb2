repo:
  namespace: refugia
  api: v2.0
