# A clickstream: sessions that begin and end, on devices whose system fits, at a rate that follows the day.
providers:
  device: { phone: 62, laptop: 30, tablet: 8 }
  system:
    phone: { Android: 3, iOS: 2 }
    laptop: { Windows: 6, macOS: 3, Linux: 1 }
    tablet: [iPadOS, Android]
  section: [news, sport, science, travel]
  article: "/{{section}}/{{lorem.slug(3)}}"

records:
  - type: Source
    name: session
    count: 500
    stagger: true
    respawn: true
    schema:
      id: uuid()
      user_id: { value: "zipf(100000, 0.8)", nulls: 35% }
      device: device()
      system: system(device)
      referrer: pick(['search', 'social', 'direct', 'mail'], [45, 25, 25, 5])

  - type: Master
    name: clicks
    key: $source.id
    rate: 60 + 40 * daily('20:00', 'America/New_York')
    until: bool(0.2)
    schema:
      id: uuid(7)
      step: $seq + 1
      path: when($seq == 0 && $source.referrer == 'direct', '/', article())
      previous_path: $prev.path
      load_ms: { value: "lognormal(log(400), 0.6)", round: 0 }
