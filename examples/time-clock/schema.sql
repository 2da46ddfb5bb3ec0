-- AUTOINCREMENT never gives the id of someone who was deleted to someone new.
CREATE TABLE IF NOT EXISTS employees (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  name TEXT NOT NULL
);

-- Biometric data. `copies` has the digests of what a template became in modules that alter it, as a JSON list.
CREATE TABLE IF NOT EXISTS fingers (
  id TEXT PRIMARY KEY,
  employee INTEGER NOT NULL REFERENCES employees,
  label TEXT NOT NULL,
  template BLOB NOT NULL,
  copies TEXT NOT NULL
);

-- Punches outlast their employee.
CREATE TABLE IF NOT EXISTS punches (
  employee INTEGER NOT NULL,
  direction TEXT NOT NULL CHECK (direction IN ('in', 'out')),
  time TEXT NOT NULL
);

-- Unlike ON DELETE CASCADE, this also works in a shell that has not turned foreign keys on.
CREATE TRIGGER IF NOT EXISTS delete_fingers BEFORE DELETE ON employees BEGIN
  DELETE FROM fingers WHERE employee = old.id;
END;
