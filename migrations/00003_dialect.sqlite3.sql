-- +goose Up

CREATE VIEW v_leader AS
SELECT d.run_id, v.value ->> 'name' AS variable, e.key - (v.value ->> 'first') AS entry,
       v.value -> 'labels' ->> (e.key - (v.value ->> 'first')) AS label, e.value AS value
FROM run_details d, json_each(d.facts, '$.variables') v, json_each(d.decision) e
WHERE e.key - (v.value ->> 'first') BETWEEN 0 AND (v.value ->> 'size') - 1;

CREATE VIEW v_cells AS
SELECT t.run_id, t.name AS table_name, c.first_row + e.key AS row_index, c.name AS column_name,
       CASE WHEN NOT c.is_text THEN e.value END AS number,
       CASE WHEN c.is_text THEN e.value END AS text
FROM run_tables t JOIN chunks c ON c.hash = t.hash, json_each(c.cells) e
WHERE t.scope = 'result';
