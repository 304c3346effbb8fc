// Puts the parts together. A crawl with nobody to draw has no scene.

function start(scene) {
  const viewer = new Viewer(scene, byId("picture"));
  new Card(viewer);
  new Search(viewer);
  new Legend(viewer);
  followPointers(viewer);
  showTips(viewer);
  followKeys(viewer);
  offerChoices(viewer);
  explainSizes(viewer);
  offerSlider(viewer);
  offerSaving(viewer);

  viewer.repaint();
  new ResizeObserver(() => viewer.fitToSize()).observe(viewer.canvas);
  matchMedia("(prefers-color-scheme: dark)").onchange = () => viewer.changeTheme();
  return viewer;
}

// It is global, so that the browser's console and the tests can ask it where an account is.
if (byId("scene")) window.viewer = start(JSON.parse(byId("scene").textContent));
