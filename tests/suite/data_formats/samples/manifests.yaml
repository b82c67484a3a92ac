# front door
kind: Service
ports:
    - port: 80
      name: http
---
# nothing here
--- # the app
kind: Deployment
spec:
    replicas: 1  # for now
    image: 'app:1'
...
---
- just
- a list
--- text
---
