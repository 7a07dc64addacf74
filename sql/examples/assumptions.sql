-- What each study assumed, and what it warns of.
SELECT DISTINCT study, kind, text FROM notes WHERE kind <> 'note' ORDER BY ALL;
