"""For pvpython: opens and renders each file, and prints what ParaView found in it as JSON."""
import json
import sys

from paraview import simple

found = []
for file in sys.argv[1:]:
    reader = simple.OpenDataFile(file)
    times = [float(time) for time in reader.TimestepValues or []] if file.endswith(".pvd") else []
    ranges = []
    for time in times or [0]:
        reader.UpdatePipeline(time)
        ranges.append({array.GetName(): array.GetRange() for array in reader.PointData})
    found.append({"times": times, "bounds": reader.GetDataInformation().GetBounds(), "ranges": ranges[-1],
                  "ranges in time": ranges})
    view = simple.CreateRenderView(ViewTime=times[-1] if times else 0)
    simple.Show(reader, view)
    simple.ResetCamera(view)
    simple.SaveScreenshot(f"{file}.png", view)
print("FOUND", json.dumps(found))
