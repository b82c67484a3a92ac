# Ship with care.
services:
  web:
    image: 'shop/web:1.4.2'  # pinned
    ports: [80]

  db:
    image: postgres:16
