-- +goose Up

CREATE VIEW v_runs AS
SELECT id, name, game, model, solver, seed, status, message, concept,
       objective, start_objective, is_global, follower_gap, violation, stationarity,
       iterations, responses, seconds, parent_id, instance, started, finished
FROM runs JOIN run_details ON run_id = id;

CREATE VIEW v_parameters AS
SELECT run_id, name, kind, text AS value, number FROM settings WHERE scope = 'params';

CREATE VIEW v_options AS
SELECT run_id, name, kind, text AS value, number FROM settings WHERE scope = 'options';

CREATE VIEW v_tags AS
SELECT run_id, name, text AS value, number FROM settings WHERE scope = 'tags';

CREATE VIEW v_iterates AS
SELECT run_id, iteration, objective, residual, violation, stationarity, step, mean_objective, decision
FROM iterates;

CREATE VIEW v_tables AS
SELECT run_id, name, row_count FROM run_tables WHERE scope = 'result';
