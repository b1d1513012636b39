-- +goose Up

CREATE VIEW v_leader AS
SELECT d.run_id, v.name AS variable, entry, v.labels ->> entry AS label,
       CAST(replace(d.decision::json ->> (v.first + entry), '1e999', 'Infinity') AS DOUBLE PRECISION) AS value
FROM run_details d,
     json_to_recordset(d.facts::json -> 'variables') AS v (name TEXT, labels JSON, first INTEGER, size INTEGER),
     generate_series(0, v.size - 1) AS entry
WHERE d.decision <> '[]';

CREATE VIEW v_cells AS
SELECT t.run_id, t.name AS table_name, c.first_row + e.n - 1 AS row_index, c.name AS column_name,
       CASE WHEN NOT c.is_text THEN CAST(replace(e.value, '1e999', 'Infinity') AS DOUBLE PRECISION) END AS number,
       CASE WHEN c.is_text THEN e.value END AS text
FROM run_tables t JOIN chunks c ON c.hash = t.hash,
     json_array_elements_text(c.cells::json) WITH ORDINALITY AS e (value, n)
WHERE t.scope = 'result';

-- The tables that queued runs need, until the queue is empty.
CREATE TABLE queue_inputs (
    hash TEXT PRIMARY KEY,
    body BYTEA NOT NULL
);
