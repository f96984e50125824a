{ Reads a count and so many scores, and writes the entrants' numbers with the best first. }
program ranking;
type entrant = record number, score: integer end;
     entrants = array [1 .. 100] of entrant;
var all: entrants;
    count, k: integer;

procedure sort(var list: entrants; length: integer);
var i, j: integer;

  procedure swap(var a, b: entrant);
  var held: entrant;
  begin held := a; a := b; b := held end;

begin
  for i := 2 to length do begin
    j := i;
    while (j > 1) and (list[j - 1].score < list[j].score) do begin
      swap(list[j - 1], list[j]);
      j := j - 1
    end
  end
end;

begin
  read(count);
  repeat
    k := k + 1;
    all[k].number := k;
    read(all[k].score)
  until k >= count;
  sort(all, count);
  for k := 1 to count do write(all[k].number)
end.
