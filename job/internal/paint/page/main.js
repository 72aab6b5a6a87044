// Puts the page together.

import { actionsOn } from "./actions.js";
import { fetchState, fetchSubject } from "./api.js";
import { bindControls } from "./controls.js";
import { Edits } from "./edits.js";
import { followKeys } from "./keys.js";
import { followPage, followStrokes } from "./layers.js";
import { Model } from "./model.js";
import { followPointer } from "./pointer.js";
import { showStage } from "./stage.js";
import { showStatus } from "./status.js";
import { followSize } from "./view.js";

const model = new Model(...(await Promise.all([fetchSubject(), fetchState()])));
const edits = new Edits(model);
const actions = actionsOn(model, edits);

bindControls(model, actions);
showStatus(model);
showStage(model);
followSize(model);
followPage(model);
followStrokes(model);
followPointer(model, edits);
followKeys(model, actions);
