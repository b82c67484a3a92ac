x-base: &base
  restart: always
  limits: &limits {cpus: 1, memory: 2G}
  tags: &tags
    - a
    - &second b
x-log: &log
  driver: json
services:
  web:
    <<: *base
    image: web:1
  worker:
    image: !!str 2
    <<: [*base, *log]
    restart: never
    labels: *tags
    quota: *limits
    first: [*second, c]
  list:
    - &item
      name: one
    - *item
