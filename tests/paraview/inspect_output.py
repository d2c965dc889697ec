"""For pvpython: opens and renders each file, and prints what ParaView found in it as JSON."""
import json
import sys

from paraview import simple

found = []
for file in sys.argv[1:]:
    reader = simple.OpenDataFile(file)
    times = [float(time) for time in reader.TimestepValues or []] if file.endswith(".pvd") else []
    reader.UpdatePipeline(times[-1] if times else 0)
    found.append({"times": times, "bounds": reader.GetDataInformation().GetBounds(),
                  "ranges": {array.GetName(): array.GetRange() for array in reader.PointData}})
    view = simple.CreateRenderView(ViewTime=times[-1] if times else 0)
    simple.Show(reader, view)
    simple.ResetCamera(view)
    simple.SaveScreenshot(f"{file}.png", view)
print("FOUND", json.dumps(found))
