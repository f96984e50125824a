{ Reads n, and counts the ways to place n queens so that none attacks another. }
program queens;
const most = 16;
var n, solutions: integer;
    row: array [1 .. most] of boolean;
    rising: array [2 .. 32] of boolean;
    falling: array [-most .. most] of boolean;

procedure place(column: integer);
var r: integer;
begin
  for r := 1 to n do
    if not row[r] and not rising[r + column] and not falling[r - column] then
      if column = n then solutions := solutions + 1
      else begin
        row[r] := true; rising[r + column] := true; falling[r - column] := true;
        place(column + 1);
        row[r] := false; rising[r + column] := false; falling[r - column] := false
      end
end;

begin
  read(n);
  place(1);
  write(solutions)
end.
