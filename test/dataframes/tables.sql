people AS (SELECT * FROM VALUES
  (1, 'Ada', 36, 'oslo', 1.5D, true, DATE '1990-02-28', array('x', 'y'), named_struct('street', 'Elm', 'zip', 101)),
  (2, 'Bo', NULL, 'oslo', double('NaN'), false, DATE '2000-02-29', array(), named_struct('street', 'Oak', 'zip', int(NULL))),
  (3, NULL, 20, 'rome', NULL, NULL, NULL, NULL, NULL),
  (4, 'Di ', 20, NULL, -2.25D, true, DATE '1969-12-31', array('y', NULL), named_struct('street', string(NULL), 'zip', 7))
  AS v(id, name, age, town, score, active, born, tags, address)),
orders AS (SELECT * FROM VALUES
  (10L, 1, 12.50, 'open', TIMESTAMP '2024-01-01 10:00:00', map('a', 1)),
  (11L, 1, 7.25, 'paid', TIMESTAMP '2024-01-01 10:04:00', map('a', 2, 'b', 3)),
  (12L, 2, 7.25, 'paid', TIMESTAMP '2024-01-01 10:09:00', NULL),
  (13L, 9, NULL, 'open', TIMESTAMP '2024-01-01 10:30:00.5', map('c', 4)),
  (14L, NULL, 100.00, NULL, NULL, map('a', 5)),
  (15L, 1, 1.00, 'paid', TIMESTAMP '2024-01-01 10:09:00', map('b', 6))
  AS v(order_id, id, amount, status, at, extras)),
towns AS (SELECT * FROM VALUES
  ('oslo', 'NO', 700), ('rome', 'IT', 2800), ('lima', 'PE', NULL), (NULL, 'XX', 0), ('rome', 'IT', 2800)
  AS v(town, country, size))
